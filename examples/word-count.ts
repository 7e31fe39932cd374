// The ten commonest words in some text files, local or in HDFS.
//
//   tshell submit examples/word-count.ts README.md
//   tshell submit --master yarn examples/word-count.ts 'hdfs:///books/*.txt'
import { createContext } from 'tshell';

const sc = createContext();
const stop = new Set(['a', 'an', 'and', 'in', 'is', 'of', 'the', 'to']);

const commonest = sc
  .textFile(process.argv.slice(2))
  .flatMap((line) => line.toLowerCase().match(/\p{L}+/gu) ?? [])
  .filter((word) => !stop.has(word))
  .map((word) => [word, 1])
  .reduceByKey((a, b) => a + b)
  .takeOrdered(10, ([word, count]) => [-count, word]);

for (const [word, count] of commonest) console.log(`${count}\t${word}`);
sc.stop();
