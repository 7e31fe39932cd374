/** YARN's records, with just the fields that are used here. */
import {
  bigInt64,
  bool,
  bytes,
  type Decoded,
  type Encodable,
  enumeration,
  float,
  int32,
  int64,
  message,
  optional,
  repeated,
  string,
} from './codec.ts';
import { TokenRecord } from './ipc.ts';

export const ApplicationId = message('ApplicationIdProto', { id: [1, int32], clusterTimestamp: [2, int64] });
export type ApplicationId = Decoded<typeof ApplicationId>;

export const AttemptId = message('ApplicationAttemptIdProto', {
  applicationId: [1, ApplicationId],
  attemptId: [2, int32],
});

export const ContainerId = message('ContainerIdProto', { appAttemptId: [2, AttemptId], id: [3, bigInt64] });
export type ContainerId = Decoded<typeof ContainerId>;

const NodeId = message('NodeIdProto', { host: [1, string], port: [2, int32] });
const Priority = message('PriorityProto', { priority: [1, int32] });

/** `memory` is in MiB. */
export const Resource = message('ResourceProto', { memory: [1, int64], virtualCores: [2, int32] });
export type Resource = Decoded<typeof Resource>;

const LocalResource = message('LocalResourceProto', {
  resource: [1, message('URLProto', { scheme: [1, string], host: [2, string], port: [3, int32], file: [4, string] })],
  size: [2, int64],
  timestamp: [3, int64],
  type: [4, enumeration('LocalResourceTypeProto', { ARCHIVE: 1, FILE: 2 })],
  visibility: [5, enumeration('LocalResourceVisibilityProto', { PUBLIC: 1, PRIVATE: 2, APPLICATION: 3 })],
});
export type LocalResource = Encodable<typeof LocalResource>;

export const LaunchContext = message('ContainerLaunchContextProto', {
  localResources: [
    1,
    repeated(message('StringLocalResourceMapProto', { key: [1, string], value: [2, LocalResource] })),
  ],
  tokens: [2, bytes],
  serviceData: [3, repeated(message('StringBytesMapProto', { key: [1, string], value: [2, bytes] }))],
  environment: [4, repeated(message('StringStringMapProto', { key: [1, string], value: [2, string] }))],
  command: [5, repeated(string)],
  applicationACLs: [
    6,
    repeated(
      message('ApplicationACLMapProto', {
        accessType: [1, enumeration('ApplicationAccessTypeProto', { APPACCESS_VIEW_APP: 1, APPACCESS_MODIFY_APP: 2 })],
        acl: [2, string],
      }),
    ),
  ],
});
export type LaunchContext = Encodable<typeof LaunchContext>;

export const ResourceRequest = message('ResourceRequestProto', {
  priority: [1, Priority],
  resourceName: [2, string],
  capability: [3, Resource],
  numContainers: [4, int32],
  relaxLocality: [5, bool],
  nodeLabelExpression: [6, string],
});

export const SubmissionContext = message('ApplicationSubmissionContextProto', {
  applicationId: [1, ApplicationId],
  applicationName: [2, string],
  queue: [3, string],
  priority: [4, Priority],
  amContainerSpec: [5, LaunchContext],
  cancelTokensWhenComplete: [6, bool],
  maxAppAttempts: [8, int32],
  applicationType: [10, string],
  keepContainersAcrossApplicationAttempts: [11, bool],
  applicationTags: [12, repeated(string)],
  attemptFailuresValidityInterval: [13, int64],
  logAggregationContext: [
    14,
    message('LogAggregationContextProto', {
      rolledLogsIncludePattern: [3, string],
      rolledLogsExcludePattern: [4, string],
    }),
  ],
  amContainerResourceRequest: [17, repeated(ResourceRequest)],
});
export type SubmissionContext = Encodable<typeof SubmissionContext>;

export const FinalStatus = enumeration('FinalApplicationStatusProto', {
  APP_UNDEFINED: 0,
  APP_SUCCEEDED: 1,
  APP_FAILED: 2,
  APP_KILLED: 3,
});

const ApplicationState = enumeration('YarnApplicationStateProto', {
  NEW: 1,
  NEW_SAVING: 2,
  SUBMITTED: 3,
  ACCEPTED: 4,
  RUNNING: 5,
  FINISHED: 6,
  FAILED: 7,
  KILLED: 8,
});

export const ApplicationReport = message('ApplicationReportProto', {
  user: [2, string],
  queue: [3, string],
  name: [4, string],
  host: [5, string],
  rpcPort: [6, int32],
  yarnApplicationState: [8, ApplicationState],
  trackingUrl: [9, string],
  diagnostics: [10, string],
  startTime: [11, int64],
  finishTime: [12, int64],
  finalApplicationStatus: [13, FinalStatus],
  appResourceUsage: [
    14,
    message('ApplicationResourceUsageReportProto', { numUsedContainers: [1, int32], usedResources: [3, Resource] }),
  ],
  currentApplicationAttemptId: [16, AttemptId],
  applicationType: [18, string],
  applicationTags: [20, repeated(string)],
});
export type ApplicationReport = Decoded<typeof ApplicationReport>;

export const NodeState = enumeration('NodeStateProto', {
  NS_RUNNING: 2,
  NS_UNHEALTHY: 3,
  NS_LOST: 5,
  NS_DECOMMISSIONING: 7,
});

export const NodeReport = message('NodeReportProto', {
  nodeId: [1, NodeId],
  rackName: [3, string],
  used: [4, Resource],
  capability: [5, Resource],
  numContainers: [6, int32],
  nodeState: [7, NodeState],
  healthReport: [8, string],
  nodeLabels: [10, repeated(string)],
});
export type NodeReport = Decoded<typeof NodeReport>;

/** Capacities are fractions: `capacity` and `maximumCapacity` of the parent, `currentCapacity` of `capacity`. */
export const QueueInfo = message('QueueInfoProto', {
  capacity: [2, float],
  maximumCapacity: [3, float],
  currentCapacity: [4, float],
  state: [5, enumeration('QueueStateProto', { Q_STOPPED: 1, Q_RUNNING: 2, Q_DRAINING: 3 })],
  childQueues: [6, repeated(message('QueueInfoProto', { queueName: [1, string] }))],
  queueStatistics: [
    10,
    optional(
      message('QueueStatisticsProto', {
        numAppsRunning: [2, int64],
        numAppsPending: [3, int64],
        allocatedMemoryMB: [9, int64],
      }),
    ),
  ],
});

export const QueueAcls = message('QueueUserACLInfoProto', {
  queueName: [1, string],
  userAcls: [2, repeated(enumeration('QueueACLProto', { QACL_SUBMIT_APPLICATIONS: 1, QACL_ADMINISTER_QUEUE: 2 }))],
});

export const Container = message('ContainerProto', {
  id: [1, ContainerId],
  nodeId: [2, NodeId],
  nodeHttpAddress: [3, string],
  resource: [4, Resource],
  containerToken: [6, TokenRecord],
});
export type Container = Decoded<typeof Container>;

export const ContainerStatus = message('ContainerStatusProto', {
  containerId: [1, ContainerId],
  diagnostics: [3, string],
  exitStatus: [4, int32],
});

export const NodeToken = message('NMTokenProto', { nodeId: [1, NodeId], token: [2, TokenRecord] });

export const ContainerFailure = message('ContainerExceptionMapProto', {
  exception: [2, message('SerializedExceptionProto', { message: [1, string], className: [3, string] })],
});
