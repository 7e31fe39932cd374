import { ownContext } from '../support/context.ts';
import { itIsElastic } from './elastic-cases.ts';

itIsElastic((conf) => ownContext('local[2]', conf));
