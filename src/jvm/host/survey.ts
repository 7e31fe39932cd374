/** The driver puts a question about the classpath to itself and to the executors, and gathers the answers. */
import type { Snapshot } from '../../deps/artifact.ts';
import { isExecutorGone } from '../../deps/shipper.ts';
import type { Handlers, InputOf, OutputOf } from '../../net/rpc.ts';
import type { ConnectedExecutor } from '../../plan/hosts.ts';
import type { ConflictOptions, Finding } from '../classpath/finding.ts';
import {
  type ClasspathReport,
  type Inspection,
  inspectionService,
  type Shared,
  type WhichReport,
} from '../protocol.ts';

export class Survey {
  constructor(
    private readonly driver: Handlers<Inspection>,
    private readonly executors: readonly ConnectedExecutor[],
    private readonly snapshot: Snapshot,
    private readonly signal: AbortSignal,
  ) {}

  async classpath(): Promise<Shared<ClasspathReport>[]> {
    return this.askAll('classpath', { snapshot: this.snapshot });
  }

  which(query: string): Promise<Shared<WhichReport>[]> {
    return this.askAll('which', { snapshot: this.snapshot, query });
  }

  /** Reading every class takes seconds, so one side answers for all that have its classpath and its Java. */
  async conflicts(options: ConflictOptions): Promise<Shared<Finding[]>[]> {
    const analyse = (side: string) => this.ask(side, 'conflicts', { snapshot: this.snapshot, options });
    const analyses = (await this.askAll('fingerprint', { snapshot: this.snapshot })).map(async ({ sides }) => {
      for (const side of sides) {
        const answer = await analyse(side);
        if (answer) return [{ sides, answer }];
      }
      return [];
    });
    return (await Promise.all(analyses)).flat();
  }

  private async askAll<M extends keyof Inspection>(method: M, input: InputOf<Inspection[M]>) {
    const sides = ['driver', ...this.executors.map(({ info }) => info.id).sort((a, b) => Number(a) - Number(b))];
    const answers = await Promise.all(sides.map((side) => this.ask(side, method, input)));
    const groups = new Map<string, { sides: string[]; answer: OutputOf<Inspection[M]> }>();
    for (const [i, answer] of answers.entries()) {
      const key = JSON.stringify(answer);
      if (answer) groups.set(key, { sides: [...(groups.get(key)?.sides ?? []), sides[i]], answer });
    }
    return [...groups.values()];
  }

  /** `undefined` from an executor that has gone. */
  private async ask<M extends keyof Inspection>(
    side: string,
    method: M,
    input: InputOf<Inspection[M]>,
  ): Promise<OutputOf<Inspection[M]> | undefined> {
    const executor = this.executors.find(({ info }) => info.id === side);
    if (!executor) return (await this.driver[method](input, this.signal)) as OutputOf<Inspection[M]>;
    return executor.rpc.call(inspectionService, method, input, this.signal).catch((error: unknown) => {
      if (!isExecutorGone(error)) throw error;
      return undefined;
    });
  }
}
