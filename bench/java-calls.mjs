// Calls into Java from one task on one core, against the same work in JavaScript.
//   node bench/java-calls.mjs
import { createContext, Java } from '../dist/library.js';

const sc = createContext({ master: 'local[1]' });
const { toHexString } = Java.type('java.lang.Long');
const { quote } = Java.type('java.util.regex.Pattern');
const StringBuilder = Java.type('java.lang.StringBuilder');

/** The median of five jobs, after one to warm up. The time includes scheduling the job. */
function perSecond(rows, mapped) {
  const rates = Array.from({ length: 6 }, () => {
    const start = performance.now();
    const length = mapped(sc.range(0, rows, 1, 1))
      .map((text) => text.length)
      .sum();
    if (length < rows) throw new Error('The job lost rows');
    return rows / ((performance.now() - start) / 1000);
  });
  return Math.round(rates.slice(1).sort((a, b) => a - b)[2]);
}

const rates = {
  'JavaScript, n.toString(16)': perSecond(1_000_000, (rdd) => rdd.map((n) => n.toString(16))),
  'single calls, n => Long.toHexString(n)': perSecond(40_000, (rdd) => rdd.map((n) => toHexString(n))),
  'single calls, new and toString on a handle':
    2 * perSecond(20_000, (rdd) => rdd.map((n) => new StringBuilder(`${n}`).toString())),
  'batched, map(Long.toHexString)': perSecond(1_000_000, (rdd) => rdd.map(toHexString)),
  'batched, map(Pattern.quote) on strings': perSecond(1_000_000, (rdd) => rdd.map((n) => `row number ${n}`).map(quote)),
};
sc.stop();

const [baseline] = Object.values(rates);
console.table(
  Object.fromEntries(
    Object.entries(rates).map(([name, rate]) => [
      name,
      { 'calls a second': rate, 'of JavaScript': Number((rate / baseline).toPrecision(2)) },
    ]),
  ),
);
