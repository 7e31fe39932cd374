/** Of an even number, the lower middle: with two launches that is the warm one. */
export const median = (values) => values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];

const digits = (value) => String(Number(value.toPrecision(value < 10 ? 2 : 3)));
export const duration = (ms) => (ms < 999.5 ? `${digits(ms)} ms` : `${Number((ms / 1000).toPrecision(3))} s`);

export function markdownTable(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** Sums of floats depend on the order of adding. */
const agree = (a, b) => a === b || Math.abs(a - b) <= 1e-9 * Math.abs(b);

/**
 * `results[shell][row.name]` is a measurement. Spark's figure is that of its better serialiser. Gives the table, and
 * what went wrong: missing measurements and answers that differ.
 */
export function report(rows, results, shells) {
  const problems = [];
  const withSpark = shells.includes('spark');
  const lines = rows.map(({ name, title, target, unit }) => {
    const ours = results.tshell?.[name];
    const theirs = [results['spark-java']?.[name], results['spark-kryo']?.[name]].filter(Boolean);
    const best = theirs.toSorted((a, b) => median(a.values) - median(b.values))[0];
    if (!ours && shells.includes('tshell')) problems.push(`${name}: tshell gave no result`);
    if (!best && withSpark) problems.push(`${name}: Spark gave no result`);
    for (const { answer } of ours ? theirs : []) {
      if (!agree(ours.answer, answer)) problems.push(`${name}: tshell answered ${ours.answer}, Spark ${answer}`);
    }
    const cells = (measurement, note = '') => {
      if (!measurement) return ['', ''];
      const { values } = measurement;
      return unit ? ['', `${digits(median(values))} ${unit}`] : [duration(values[0]), duration(median(values)) + note];
    };
    if (!withSpark) return [title, ...cells(ours)];
    const ratio = ours && best ? median(best.values) / median(ours.values) : undefined;
    const kryo = best && best === results['spark-kryo']?.[name] ? ' (Kryo)' : '';
    const goal = target === undefined ? '' : `${target}${ratio < target ? ', missed' : ''}`;
    return [title, ...cells(best, kryo), ...cells(ours), ratio === undefined ? '' : digits(ratio), goal];
  });
  const header = withSpark
    ? ['workload', 'Spark, first', 'Spark, median', 'tshell, first', 'tshell, median', 'ratio', 'goal']
    : ['workload', 'first', 'median'];
  return { table: markdownTable(header, lines), problems };
}
