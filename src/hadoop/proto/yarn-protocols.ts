/** The three protocols of a YARN application: client to ResourceManager, AM to ResourceManager, AM to NodeManager. */
import { bool, float, int32, message, optional, type Protocol, repeated, string } from './codec.ts';
import { TokenRecord } from './ipc.ts';
import {
  ApplicationId,
  ApplicationReport,
  Container,
  ContainerFailure,
  ContainerId,
  ContainerStatus,
  FinalStatus,
  LaunchContext,
  NodeReport,
  NodeState,
  NodeToken,
  QueueAcls,
  QueueInfo,
  Resource,
  ResourceRequest,
  SubmissionContext,
} from './yarn-records.ts';

export const clientProtocol = {
  name: 'org.apache.hadoop.yarn.api.ApplicationClientProtocolPB',
  service: 'ApplicationClientProtocolService',
  methods: {
    getNewApplication: {
      request: message('GetNewApplicationRequestProto', {}),
      response: message('GetNewApplicationResponseProto', {
        applicationId: [1, ApplicationId],
        maximumCapability: [2, Resource],
      }),
    },
    submitApplication: {
      request: message('SubmitApplicationRequestProto', { applicationSubmissionContext: [1, SubmissionContext] }),
      response: message('SubmitApplicationResponseProto', {}),
    },
    getApplicationReport: {
      request: message('GetApplicationReportRequestProto', { applicationId: [1, ApplicationId] }),
      response: message('GetApplicationReportResponseProto', { applicationReport: [1, ApplicationReport] }),
    },
    forceKillApplication: {
      request: message('KillApplicationRequestProto', { applicationId: [1, ApplicationId], diagnostics: [2, string] }),
      response: message('KillApplicationResponseProto', { isKillCompleted: [1, bool] }),
    },
    getClusterNodes: {
      request: message('GetClusterNodesRequestProto', { nodeStates: [1, repeated(NodeState)] }),
      response: message('GetClusterNodesResponseProto', { nodeReports: [1, repeated(NodeReport)] }),
    },
    getQueueUserAcls: {
      request: message('GetQueueUserAclsInfoRequestProto', {}),
      response: message('GetQueueUserAclsInfoResponseProto', { queueUserAcls: [1, repeated(QueueAcls)] }),
    },
    getQueueInfo: {
      request: message('GetQueueInfoRequestProto', { queueName: [1, string], includeChildQueues: [3, bool] }),
      response: message('GetQueueInfoResponseProto', { queueInfo: [1, QueueInfo] }),
    },
  },
} satisfies Protocol;

export const masterProtocol = {
  name: 'org.apache.hadoop.yarn.api.ApplicationMasterProtocolPB',
  service: 'ApplicationMasterProtocolService',
  methods: {
    registerApplicationMaster: {
      request: message('RegisterApplicationMasterRequestProto', {
        host: [1, string],
        rpcPort: [2, int32],
        trackingUrl: [3, string],
      }),
      response: message('RegisterApplicationMasterResponseProto', {
        containersFromPreviousAttempts: [4, repeated(Container)],
        nmTokensFromPreviousAttempts: [6, repeated(NodeToken)],
      }),
    },
    allocate: {
      request: message('AllocateRequestProto', {
        ask: [1, repeated(ResourceRequest)],
        release: [2, repeated(ContainerId)],
        blacklistRequest: [
          3,
          message('ResourceBlacklistRequestProto', {
            blacklistAdditions: [1, repeated(string)],
            blacklistRemovals: [2, repeated(string)],
          }),
        ],
        responseId: [4, int32],
        progress: [5, float],
      }),
      response: message('AllocateResponseProto', {
        responseId: [2, int32],
        allocatedContainers: [3, repeated(Container)],
        completedContainerStatuses: [4, repeated(ContainerStatus)],
        limit: [5, Resource],
        nmTokens: [9, repeated(NodeToken)],
        amRmToken: [12, optional(TokenRecord)],
        containersFromPreviousAttempts: [17, repeated(Container)],
      }),
    },
    finishApplicationMaster: {
      request: message('FinishApplicationMasterRequestProto', {
        diagnostics: [1, string],
        trackingUrl: [2, string],
        finalApplicationStatus: [3, FinalStatus],
      }),
      response: message('FinishApplicationMasterResponseProto', { isUnregistered: [1, bool] }),
    },
  },
} satisfies Protocol;

const StartContainer = message('StartContainerRequestProto', {
  containerLaunchContext: [1, LaunchContext],
  containerToken: [2, TokenRecord],
});

export const containerProtocol = {
  name: 'org.apache.hadoop.yarn.api.ContainerManagementProtocolPB',
  service: 'ContainerManagementProtocolService',
  methods: {
    startContainers: {
      request: message('StartContainersRequestProto', { startContainerRequest: [1, repeated(StartContainer)] }),
      response: message('StartContainersResponseProto', { failedRequests: [3, repeated(ContainerFailure)] }),
    },
    stopContainers: {
      request: message('StopContainersRequestProto', { containerId: [1, repeated(ContainerId)] }),
      response: message('StopContainersResponseProto', {}),
    },
  },
} satisfies Protocol;
