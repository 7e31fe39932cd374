import { afterAll, beforeAll } from 'vitest';
import { clusterEnv, expectNoLeaks } from '../support/cluster.ts';
import { sharedContext } from '../support/context.ts';
import { itGivesSparksAnswers } from './spark-answers.ts';

Object.assign(process.env, clusterEnv);
let applicationId;
afterAll(() => expectNoLeaks([applicationId]));
const context = sharedContext('yarn');
beforeAll(() => {
  applicationId = context.sc.applicationId;
  context.sc.waitForExecutors(2);
});

itGivesSparksAnswers(context);
