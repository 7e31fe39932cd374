import { counted } from '../display/numbers.ts';
import type { Lineage } from './lineage.ts';

/** The stages that an action would run if nothing were cached or shuffled yet, each after those that it reads. */
export function stagesText(root: Lineage): string {
  const numbers = new Map<Lineage, number>();
  const lines: string[] = [];

  /** `output` is the shuffle that the stage writes, or the root. */
  function stage(output: Lineage, inputs: readonly Lineage[], end: string): number {
    const steps: string[] = [];
    const reads = new Set<number>();
    const seen = new Set<Lineage>();
    const visit = (lineage: Lineage): void => {
      if (seen.has(lineage)) return;
      seen.add(lineage);
      const { op, parents } = lineage.recipe;
      if (op.type !== 'shuffle') parents.forEach(visit);
      else reads.add(numbers.get(lineage) ?? stage(lineage, parents, `shuffle for ${lineage.name}`));
      const step = lineage.level ? `${lineage.name} (cached)` : lineage.name;
      if (lineage.isPublic || (steps.length === 0 && op.type !== 'shuffle')) steps.push(step);
    };
    inputs.forEach(visit);
    const from = reads.size > 0 ? `, reads stage ${[...reads].join(' and ')}` : '';
    lines.push(
      `Stage ${lines.length + 1}: ${counted(inputs[0].partitions, 'task')}${from}\n  ${[...steps, end].join(' → ')}`,
    );
    if (end !== 'result') numbers.set(output, lines.length);
    return lines.length;
  }

  stage(root, [root], 'result');
  return lines.join('\n');
}
