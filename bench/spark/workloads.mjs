// Each workload is the same job twice, in Scala for spark-shell and in TypeScript for tshell, and gives one number.
//
//   target    how many times faster than Spark tshell should be
//   runs      how often it runs; 3 unless given
//   kryo      Spark also runs it with Kryo. The others move little, or only numbers and strings through a plain shuffle,
//             for which Spark takes Kryo whatever its setting says
//   touches   its files get a new time before each run, so that nothing can be kept from the last
//   needs     the input files that it reads
//   setUp     cells that run once, untimed, before it

/** `scale` multiplies every size. `data` is the folder of the input files, as the shells should name it. */
export function workloads({ scale, data }) {
  const n = (rows) => Math.max(4, Math.round(rows * scale));
  const text = `sc.textFile("${data}/text.txt", 4)`;
  return [
    {
      name: 'tiny',
      title: 'a 4-task job',
      target: 40,
      runs: 51,
      scala: 'sc.parallelize(1 to 4, 4).count()',
      ts: 'sc.parallelize([1, 2, 3, 4], 4).count()',
    },
    {
      name: 'tasks',
      title: '10,000 empty tasks',
      target: 25,
      scala: `sc.parallelize(1 to ${n(1e4)}, ${n(1e4)}).count()`,
      ts: `sc.parallelize(Array.from({ length: ${n(1e4)} }, (_, i) => i + 1), ${n(1e4)}).count()`,
    },
    {
      name: 'range',
      title: 'map, filter, count over 200M numbers',
      target: 5,
      scala: `sc.range(0, ${n(2e8)}L, 1, 4).map(_ * 3).filter(_ % 7 == 0).count()`,
      ts: `sc.range(0, ${n(2e8)}, 1, 4).map(i => i * 3).filter(i => i % 7 === 0).count()`,
    },
    {
      name: 'grep',
      title: 'grep in 272 MB on HDFS',
      target: 1.2,
      needs: ['text.txt'],
      scala: `${text}.filter(_.contains("abc")).count()`,
      ts: `${text}.filter(l => l.includes('abc')).count()`,
    },
    {
      name: 'words',
      title: 'word count on the same',
      target: 2,
      needs: ['text.txt'],
      scala: `${text}.flatMap(_.split(" ")).map((_, 1)).reduceByKey(_ + _).count()`,
      ts: `${text}.flatMap(l => l.split(' ')).map(w => [w, 1]).reduceByKey((a, b) => a + b).count()`,
    },
    {
      name: 'reduce',
      title: 'reduceByKey, 20M pairs, 1M keys',
      target: 5,
      scala: `sc.range(0, ${n(2e7)}L, 1, 4).map(i => (i * 7919 % ${n(1e6) + 3}, 1L)).reduceByKey(_ + _).count()`,
      ts: `sc.range(0, ${n(2e7)}, 1, 4).map(i => [i * 7919 % ${n(1e6) + 3}, 1]).reduceByKey((a, b) => a + b).count()`,
    },
    {
      name: 'sort',
      title: 'sortByKey, 5M pairs',
      target: 3,
      scala: `sc.range(0, ${n(5e6)}L, 1, 4).map(i => (i * 7919 % ${n(5e6) + 11}, i)).sortByKey()
        .map(_._2 % 2).reduce(_ + _)`,
      ts: `sc.range(0, ${n(5e6)}, 1, 4).map(i => [i * 7919 % ${n(5e6) + 11}, i]).sortByKey()
        .map(p => p[1] % 2).reduce((a, b) => a + b)`,
    },
    {
      name: 'join',
      title: 'join, 4M with 500k',
      target: 3,
      kryo: true,
      scala: `sc.range(0, ${n(4e6)}L, 1, 4).map(i => (i % ${n(5e5)}, i))
        .join(sc.range(0, ${n(5e5)}L, 1, 4).map(i => (i, "n" + i))).count()`,
      ts: `sc.range(0, ${n(4e6)}, 1, 4).map(i => [i % ${n(5e5)}, i])
        .join(sc.range(0, ${n(5e5)}, 1, 4).map(i => [i, 'n' + i])).count()`,
    },
    {
      name: 'cached',
      title: 'filter over 4M cached rows',
      target: 3,
      runs: 7,
      needs: ['sales.csv'],
      setUp: {
        scala: `val cached = sc.textFile("${data}/sales.csv", 4).filter(!_.startsWith("id")).map(_.split(","))
          .map(a => (a(1), a(3).toInt)).cache(); cached.count()`,
        ts: `const cached = sc.textFile('${data}/sales.csv', 4).filter(l => !l.startsWith('id')).map(l => l.split(','))
          .map(a => [a[1], Number(a[3])]).cache(); cached.count()`,
      },
      tearDown: { scala: 'cached.unpersist(true)', ts: 'cached.unpersist()' },
      scala: 'cached.filter(_._2 > 10).count()',
      ts: 'cached.filter(p => p[1] > 10).count()',
    },
    {
      name: 'sql',
      title: 'SQL group-by on a 120 MB CSV in HDFS',
      target: 3,
      needs: ['sales.csv'],
      touches: true,
      scala: `spark.read.option("header", true).csv("${data}/sales.csv").groupBy("city")
        .agg(sum($"qty".cast("int") * $"price".cast("double"))).collect().map(_.getDouble(1)).max`,
      ts: `Math.max(...sql\`select city, sum(qty * price) as total from '${data}/sales.csv' group by city\`
        .map(row => row.total))`,
    },
    {
      name: 'objects',
      title: 'groupBy over 1M object rows',
      kryo: true,
      setUp: { scala: 'case class Sale(id: Long, user: Long, city: String, price: Double)' },
      scala: `sc.range(0, ${n(1e6)}L, 1, 4).map(i => Sale(i, i * 7919 % ${n(1e5)}, "city" + i % 500, i % 997 / 4.0))
        .groupBy(_.user).map(_._2.map(_.price).sum).max()`,
      ts: `sc.range(0, ${n(1e6)}, 1, 4)
        .map(i => ({ id: i, user: i * 7919 % ${n(1e5)}, city: 'city' + i % 500, price: i % 997 / 4 }))
        .groupBy(s => s.user).map(([, sales]) => sales.reduce((sum, s) => sum + s.price, 0)).max()`,
    },
    {
      name: 'compound',
      title: 'reduceByKey, 4M pairs, 200k compound keys',
      kryo: true,
      scala: `sc.range(0, ${n(4e6)}L, 1, 4).map(i => ((i % ${n(1000)}, "c" + i % 199), i * 0.5))
        .reduceByKey(_ + _).values.max()`,
      ts: `sc.range(0, ${n(4e6)}, 1, 4).map(i => [[i % ${n(1000)}, 'c' + i % 199], i * 0.5])
        .reduceByKey((a, b) => a + b).values().max()`,
    },
    {
      name: 'urls',
      title: 'count and sort 4M URLs, 400k distinct',
      scala: `sc.range(0, ${n(4e6)}L, 1, 4).map(i => i * 7919 % ${n(4e5)})
        .map(k => ("https://www.example.org/catalogue/section-" + k % 97 + "/items/" + k + "?ref=search", 1))
        .reduceByKey(_ + _).sortByKey().zipWithIndex().map(p => p._1._1.length * (p._2 % 10)).reduce(_ + _)`,
      ts: `sc.range(0, ${n(4e6)}, 1, 4).map(i => i * 7919 % ${n(4e5)})
        .map(k => ['https://www.example.org/catalogue/section-' + k % 97 + '/items/' + k + '?ref=search', 1])
        .reduceByKey((a, b) => a + b).sortByKey().zipWithIndex().map(([[url], i]) => url.length * (i % 10)).sum()`,
    },
    {
      name: 'skew',
      title: 'join, 2M with 100k, half on one key',
      kryo: true,
      scala: `sc.range(0, ${n(2e6)}L, 1, 4).map(i => (if (i % 2 == 0) 0L else i % ${n(1e5)}, i))
        .join(sc.range(0, ${n(1e5)}L, 1, 4).map(i => (i, i % 10))).map(p => p._2._1 % 7 + p._2._2).reduce(_ + _)`,
      ts: `sc.range(0, ${n(2e6)}, 1, 4).map(i => [i % 2 === 0 ? 0 : i % ${n(1e5)}, i])
        .join(sc.range(0, ${n(1e5)}, 1, 4).map(i => [i, i % 10])).map(([, [a, b]]) => a % 7 + b).sum()`,
    },
    {
      name: 'floats',
      title: 'sortBy, 3M floats, and their median',
      scala: `sc.range(0, ${n(3e6)}L, 1, 4).map(i => math.sqrt(i.toDouble) % 1).sortBy(x => x)
        .zipWithIndex().filter(_._2 == ${n(1.5e6)}).collect().head._1`,
      ts: `sc.range(0, ${n(3e6)}, 1, 4).map(i => Math.sqrt(i) % 1).sortBy(x => x)
        .zipWithIndex().filter(p => p[1] === ${n(1.5e6)}).collect()[0][0]`,
    },
    {
      name: 'pagerank',
      title: 'PageRank, 500k links, 5 rounds',
      kryo: true,
      scala: `val links = sc.range(0, ${n(5e5)}L, 1, 4).map(i => (i % ${n(5e4)}, i * i % 999983 % ${n(5e4)}))
          .groupByKey().cache();
        var ranks = links.mapValues(_ => 1.0);
        for (round <- 1 to 5) ranks = links.join(ranks).values
          .flatMap { case (targets, rank) => val share = rank / targets.size; targets.map((_, share)) }
          .reduceByKey(_ + _).mapValues(0.15 + 0.85 * _);
        val best = ranks.values.max(); links.unpersist(); best`,
      ts: `(() => {
        const links = sc.range(0, ${n(5e5)}, 1, 4).map(i => [i % ${n(5e4)}, i * i % 999983 % ${n(5e4)}])
          .groupByKey().cache();
        let ranks = links.mapValues(() => 1);
        for (let round = 0; round < 5; round++) ranks = links.join(ranks).values()
          .flatMap(([targets, rank]) => targets.map(t => [t, rank / targets.length]))
          .reduceByKey((a, b) => a + b).mapValues(sum => 0.15 + 0.85 * sum);
        const best = ranks.values().max(); links.unpersist(); return best })()`,
    },
    {
      name: 'kmeans',
      title: 'k-means, 1M points of 8, 10 centres, 5 rounds',
      scala: `val points = sc.range(0, ${n(1e6)}L, 1, 4)
          .map(i => Array.tabulate(8)(d => math.sqrt(i * 8.0 + d + 0.5) * 1000 % 1)).cache();
        var centres = points.take(10);
        for (round <- 1 to 5) { val now = centres; centres = points.map { p =>
            var best = 0; var least = Double.MaxValue; var c = 0;
            while (c < now.length) {
              var sum = 0.0; var d = 0; while (d < 8) { val gap = p(d) - now(c)(d); sum += gap * gap; d += 1 };
              if (sum < least) { least = sum; best = c }; c += 1 };
            (best, (p, 1)) }
          .reduceByKey((a, b) => (Array.tabulate(8)(d => a._1(d) + b._1(d)), a._2 + b._2))
          .collect().sortBy(_._1).map { case (_, (sum, count)) => sum.map(_ / count) } };
        points.unpersist(); centres.map(_.sum).sum`,
      ts: `(() => {
        const points = sc.range(0, ${n(1e6)}, 1, 4)
          .map(i => [0, 1, 2, 3, 4, 5, 6, 7].map(d => Math.sqrt(i * 8 + d + 0.5) * 1000 % 1)).cache();
        let centres = points.take(10);
        for (let round = 0; round < 5; round++) { const now = centres; centres = points.map(p => {
            let best = 0, least = Infinity;
            for (let c = 0; c < now.length; c++) {
              let sum = 0; for (let d = 0; d < 8; d++) { const gap = p[d] - now[c][d]; sum += gap * gap }
              if (sum < least) { least = sum; best = c } }
            return [best, [p, 1]] })
          .reduceByKey((a, b) => [a[0].map((x, d) => x + b[0][d]), a[1] + b[1]])
          .collect().sort((a, b) => a[0] - b[0]).map(([, [sum, count]]) => sum.map(x => x / count)) }
        points.unpersist(); return centres.flat().reduce((a, b) => a + b) })()`,
    },
  ];
}
