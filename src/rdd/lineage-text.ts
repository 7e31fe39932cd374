import type { Lineage } from './lineage.ts';

function describe({ partitions, name, id, label, level, checkpoint, recipe }: Lineage): string {
  const notes = [
    label && JSON.stringify(label),
    level && `cached: ${level}`,
    checkpoint?.path && `checkpoint ${checkpoint.path}`,
  ];
  const title = recipe.op.type === 'shuffle' ? `shuffle for ${name}` : name;
  return [`(${partitions}) ${title} #${id}`, ...notes.filter(Boolean).map((note) => `[${note}]`)].join(' ');
}

/** A node that a method made for its own use, under the one that it returned. */
function isInternal(lineage: Lineage, child: Lineage): boolean {
  const { op, parents } = lineage.recipe;
  return !lineage.isPublic && lineage.name === child.name && op.type !== 'shuffle' && parents.length > 0;
}

/** The RDD first and its sources last. Whatever stands under a shuffle, or is one of several parents, is indented. */
export function lineageText(root: Lineage): string {
  const lines: string[] = [];
  const shown = new Set<Lineage>();
  const todo = [{ lineage: root, first: '', rest: '' }];
  for (let next = todo.pop(); next; next = todo.pop()) {
    const { lineage, first, rest } = next;
    const isRepeat = shown.has(lineage);
    lines.push(first + describe(lineage) + (isRepeat ? ' (as above)' : ''));
    shown.add(lineage);
    if (isRepeat) continue;
    const visible = (parent: Lineage): Lineage[] =>
      isInternal(parent, lineage) ? parent.recipe.parents.flatMap(visible) : [parent];
    const parents = lineage.recipe.parents.flatMap(visible);
    const branches = parents.length > 1 || lineage.recipe.op.type === 'shuffle';
    for (let i = parents.length - 1; i >= 0; i--) {
      const [own, below] = !branches ? ['', ''] : i === parents.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
      todo.push({ lineage: parents[i], first: rest + own, rest: rest + below });
    }
  }
  return lines.join('\n');
}
