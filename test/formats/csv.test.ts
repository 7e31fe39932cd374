import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { parseDate } from '../../src/formats/csv/dates.ts';
import { parseNumber } from '../../src/formats/csv/numbers.ts';
import { entriesOf, formatsHarness } from './harness.ts';

const { file, parse, read } = formatsHarness();
const csv = (text, options?) => parse('csv', text, options);
const column = async (cells, options?) =>
  (await csv(`k,v\n${cells.map((cell) => `x,"${cell}"\n`).join('')}`, options)).map(({ v }) => v);

describe('one table, saved in the usual ways', () => {
  const expected = [
    { code: '007', name: 'Müller, José', price: 1234.5, day: new Date('2024-01-31'), paid: true },
    { code: '012', name: 'café "Zoë"', price: -0.25, day: new Date('2024-02-03'), paid: false },
    { code: '100', name: null, price: 7, day: null, paid: true },
  ];
  function table({ separator = ',', end = '\n', quotesAll = false, prices, days, truth = String } = {}) {
    const cells = expected.map((row, i) => [
      row.code,
      row.name ?? '',
      prices?.[i] ?? `${row.price}`,
      row.day ? (days?.[i] ?? row.day.toISOString().slice(0, 10)) : '',
      truth(row.paid),
    ]);
    const field = (text) =>
      quotesAll || text.includes(separator.trim() || '\t') || /[",]/.test(text)
        ? `"${text.replaceAll('"', '""')}"`
        : text;
    return [Object.keys(expected[0]), ...cells].map((row) => row.map(field).join(separator) + end).join('');
  }
  const plain = table();

  test.each(
    Object.entries({
      plain,
      'with a mark': `\ufeff${plain}`,
      'in UTF-16 with tabs, as Excel saves Unicode text': iconv.encode(
        table({ separator: '\t', end: '\r\n' }),
        'utf-16le',
        { addBOM: true },
      ),
      'in UTF-16 without a mark': iconv.encode(plain, 'utf-16be'),
      'in windows-1252': iconv.encode(plain, 'windows-1252'),
      gzipped: gzipSync(plain),
      'with CRLF': table({ end: '\r\n' }),
      'with CR': table({ end: '\r' }),
      'with doubled CRs': table({ end: '\r\r\n' }),
      'without a last line end': plain.trimEnd(),
      'with bars': table({ separator: '|' }),
      'with spaces after the commas': table({ separator: ', ' }),
      'with every field quoted': table({ quotesAll: true }),
      'with backslashes before quotes': plain.replace('""Zoë""', '\\"Zoë\\"'),
      'with a separator after the last field': table({ end: ',\n' }),
      'with a sep= line': `sep=;\r\n${table({ separator: ';' })}`,
      'with a title': `Sales report\n${plain}`,
      'with titles as wide as the table': `Sales,,,,\nPrinted,2024-03-01,,,\n,,,,\n${plain}`,
      'with more titles than rows': `${'A line of the title\n'.repeat(6)}${table({ separator: ';' })}`,
      'with a title that has as many commas': `Sales, north, south, east, west\n\n${plain}`,
      'with a comment': `# made by hand, in haste, on a train, at night, in May, alone\n${plain}`,
      'with empty rows': `\n${plain.replaceAll('\n', '\n\n')},,,,\n  \n`,
      'with decimal commas': table({ separator: ';', prices: ['1234,5', '-0,25', '7'] }),
      'with thousands': table({ prices: ['1,234.50', '-0.25', '7.00'] }),
      'with German thousands': table({ separator: ';', prices: ['1.234,50', '-0,25', '7,00'] }),
      'with French thousands': table({ separator: ';', prices: ['1\u202f234,5', '\u22120,25', '7'] }),
      'with exponents': table({ prices: ['1.2345E+03', '-.25', '7e0'] }),
      'with the day first': table({ days: ['31.01.2024', '03.02.2024'] }),
      'with the month first': table({ days: ['1/31/2024', '2/3/2024'] }),
      'with named months': table({ days: ['31-Jan-2024', 'February 3, 2024'] }),
      'with capital truth': table({ truth: (value) => `${value}`.toUpperCase() }),
    }),
  )('%s', async (_, content) => {
    expect(await csv(content)).toStrictEqual(expected);
    expect(await csv(content, 13)).toStrictEqual(expected);
  });

  test('in GB18030, with a notice of the guess', async () => {
    const { rows, notices } = await read('csv', file(iconv.encode('姓名|城市\n张三|北京\n東|𠀀\n', 'gb18030')), 3);
    expect(rows).toEqual([
      { 姓名: '张三', 城市: '北京' },
      { 姓名: '東', 城市: '𠀀' },
    ]);
    expect(notices).toEqual([expect.stringMatching(/^[^\n]*gb18030[^\n]*$/)]);
  });
});

describe('headers', () => {
  test('that repeat or are missing get names of their own', async () => {
    expect(await csv('a,a,a_2,,a\n1,2,3,4,5\n')).toEqual([{ a: 1, a_3: 2, a_2: 3, _c3: 4, a_4: 5 }]);
    expect(await csv(',v\n0,x\n1,y\n')).toEqual([
      { _c0: 0, v: 'x' },
      { _c0: 1, v: 'y' },
    ]);
  });

  test('may be any text', async () => {
    const [row] = await csv('__proto__,constructor,"a""}); throw 1; ({"\n1,2,3\n');
    expect(entriesOf([row])).toEqual([
      [
        ['__proto__', 1],
        ['constructor', 2],
        ['a"}); throw 1; ({', 3],
      ],
    ]);
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
  });

  test('are told from rows, with a notice where that is a guess', async () => {
    expect(await read('csv', file('1,a\n2,b\n'))).toMatchObject({
      rows: [
        { _c0: 1, _c1: 'a' },
        { _c0: 2, _c1: 'b' },
      ],
      notices: [expect.stringContaining('line 1 as a row')],
    });
    expect((await read('csv', file('ann,x\nbob,x\n'))).notices).toEqual([expect.stringContaining('header: false')]);
    expect(await read('csv', file('name,city\nann,Oslo\n'))).toMatchObject({
      rows: [{ name: 'ann', city: 'Oslo' }],
      notices: [],
    });
    expect(await csv('country,2021,2022\nPeru,5,4\n')).toEqual([{ country: 'Peru', 2021: 5, 2022: 4 }]);
    expect(await csv('1,NA\n2,5\n3,6\n')).toHaveLength(3);
  });

  test('can be stated', async () => {
    expect(await csv('1,2\n3,4\n', { header: true })).toEqual([{ 1: 3, 2: 4 }]);
    expect(await csv('a,b\n', { header: false, columns: ['x', 'y'] })).toEqual([{ x: 'a', y: 'b' }]);
    expect(await csv('x,y\n"z\na,b\n1,2\n', { skipLines: 2 })).toEqual([{ a: 1, b: 2 }]);
    await expect(csv('a,b\n1,2\n', { columns: ['x'] })).rejects.toThrow('has 1 name, but');
  });

  test('are matched by name from file to file', async () => {
    file('a,b\n1,x\n', 'set/1.csv');
    file('', 'set/2.csv');
    file(gzipSync('Title\nb,a\ny,2\n'), 'set/3.csv.gz');
    file('a,b', 'set/4.csv');
    expect(entriesOf((await read('csv', 'set', 9)).rows)).toEqual(
      entriesOf([
        { a: 1, b: 'x' },
        { a: 2, b: 'y' },
      ]),
    );
    file('a,c\n3,z\n', 'set/5.csv');
    await expect(read('csv', 'set')).rejects.toThrow('5.csv, line 1: its header is "a", "c", but');
  });

  test('alone, or nothing at all, give no rows', async () => {
    for (const text of ['', '\n\n', '\ufeff', 'a,b', 'a,b\n']) expect(await csv(text, 3)).toEqual([]);
  });
});

describe('separators', () => {
  test('are not found in a single column', async () => {
    expect(await csv('note\na;b\nc\nd|e\n')).toEqual([{ note: 'a;b' }, { note: 'c' }, { note: 'd|e' }]);
  });

  test('and quotes can be stated', async () => {
    expect(await csv('a:b\n1:x,y\n', { sep: ':' })).toEqual([{ a: 1, b: 'x,y' }]);
    expect(await csv('a\tb\n"x\ty"\n', { quote: '' })).toEqual([{ a: '"x', b: 'y"' }]);
    expect(await csv("a,b\n'x,y', z\n", { quote: "'", trim: false })).toEqual([{ a: 'x,y', b: ' z' }]);
  });

  test('a backslash before a closing quote is a backslash', async () => {
    expect(await csv('a,b\n"C:\\","D:\\"\n')).toEqual([{ a: 'C:\\', b: 'D:\\' }]);
  });
});

describe('types', () => {
  test.each([
    [['007', '12']],
    [['+4930123456', '+15551234']],
    [['192.168.100.200', '10.100.100.100']],
    [['555 123 456', '555 987 654']],
    [['12e999', '1']],
    [['0x10', '1']],
    [['01/02/2024', '03/04/2024']],
    [['13/01/2024', '01/13/2024']],
    [['2024-02-30']],
    [['31/01/24']],
    [['2024-01-01T00:00:00.123456Z']],
    [['1,234', '2,500']],
  ])('%j stays text', async (cells) => {
    expect(await column(cells, { header: true })).toEqual(cells);
  });

  test('a choice that needs an option says so', async () => {
    const { notices } = await read('csv', file('day,n,size\n01/02/2024,"1,234",5\n03/04/2024,"2,000",NA\n'));
    expect(notices).toEqual(
      [/dateOrder/, /decimal: /, /"NA" is not a number/].map((text) => expect.stringMatching(text)),
    );
    expect(await column(['01/02/2024'], { dateOrder: 'dmy' })).toEqual([new Date('2024-02-01')]);
    expect(await column(['1,234'], { decimal: ',' })).toEqual([1.234]);
    expect(await column(['1,234'], { decimal: '.' })).toEqual([1234]);
    expect(await column(['5', 'NA'], { nulls: ['NA'] })).toEqual([5, null]);
  });

  test('can be stated', async () => {
    expect(await column(['1', '2'], { types: { v: 'string' } })).toEqual(['1', '2']);
    expect(await column(['1', '2'], { types: { v: 'bigint' } })).toEqual([1n, 2n]);
    expect(await column(['007', '-01.5'], { types: { v: 'number' } })).toEqual([7, -1.5]);
    await expect(column(['1', 'x'], { types: { v: 'number' } })).rejects.toThrow('line 3: "x" in column "v"');
    await expect(column(['01/02/2024'], { types: { v: 'date' } })).rejects.toThrow('is not a date');
    await expect(column(['1'], { types: { w: 'number' } })).rejects.toThrow('"w", which is not a column');
  });

  test('units and a row of totals are pointed out', async () => {
    const { notices } = await read('csv', file('item,price,n\na,$5,inf\nTotal,$5,1\n'));
    expect(notices).toEqual(
      [/line 3 looks like a total/, /"\$5" have a unit/].map((text) => expect.stringMatching(text)),
    );
  });

  test('a list in a comma-separated file does not change what a point means', async () => {
    expect(await csv('ids,x\n"1,2",1.234\n"3,4",0.5\n')).toEqual([
      { ids: '1,2', x: 1.234 },
      { ids: '3,4', x: 0.5 },
    ]);
    expect((await csv('ids,x\n"1,2",1.234\n'))[0].x).toBe(1.234);
  });

  test('integers past 2^53 stay exact', async () => {
    const cells = ['9007199254740991', '9007199254740993', '-123456789012345678901234567890'];
    expect(await column(cells)).toEqual([9007199254740991, 9007199254740993n, -123456789012345678901234567890n]);
  });

  test('an empty cell is null, and a quoted one is the empty string', async () => {
    expect(await csv('a,b,c\n1,,""\n,x,y\n')).toEqual([
      { a: 1, b: null, c: '' },
      { a: null, b: 'x', c: 'y' },
    ]);
  });

  test('numbers are the doubles that Number gives', () => {
    const texts = fc.tuple(fc.integer(), fc.nat({ max: 999_999_999 })).map(([whole, part]) => `${whole}.${part}`);
    const isSame = (text) => parseNumber(text, { decimal: '.', isGrouped: false }) === Number(text);
    fc.assert(fc.property(texts, isSame), { seed: 3, numRuns: 3000 });
  });

  test('times keep their zone, and without one are UTC', () => {
    for (const text of [
      '2024-03-01 13:05',
      '2024-03-01T18:35:00.000000+05:30',
      '2024/3/1 1:05:00 PM',
      '2024年3月1日 13:05',
    ]) {
      expect(parseDate(text)).toEqual(new Date('2024-03-01T13:05Z'));
    }
  });
});

describe('bad rows', () => {
  const good = Array.from({ length: 40_000 }, (_, i) => `${i},word\n`).join('');

  test.each([
    ['oops,x', '"oops" in column "n" is not a number'],
    ['007,x', '"007" in column "n" is not a number'],
    ['"1,234",x', '"1,234" in column "n" is not a number'],
    ['1', 'the row has 1 field, but the header has 2'],
    ['1,x,y', 'the row has 3 fields, but the header has 2'],
    ['1,"x"y', 'text follows the closing quote'],
  ])('a late %s is reported', async (row, cause) => {
    await expect(csv(`n,text\n${good}${row}\n`, 3)).rejects.toThrow(`line 40002: ${cause}`);
  });

  test('a late decimal or large integer is still a number', async () => {
    const rows = await csv(`n,text\n${good}1.5,x\n9007199254740993,y\n`);
    expect(rows.slice(-2).map(({ n }) => n)).toEqual([1.5, 9007199254740993n]);
  });

  test('a header that is too short or too long is not taken for a title', async () => {
    await expect(csv('a,b\n1,2,3\n4,5,6\n')).rejects.toThrow('line 2: the row has 3 fields');
    await expect(csv('a,b\nx,y,z\nu,v,w\n')).rejects.toThrow('line 2: the row has 3 fields');
    await expect(csv('a,b,c\n1,2\n3,4\n')).rejects.toThrow('line 2: the row has 2 fields');
  });

  test('are counted when skipped', async () => {
    const { rows, skipped, notices } = await read('csv', file(`n,text\n1\n${good}x,y\n1,2,3\n`), {
      onError: 'skip',
      partitions: 4,
    });
    expect([rows.length, skipped]).toEqual([40_000, 3]);
    expect(notices).toEqual([expect.stringMatching(/^Skipped 3 bad records\. .*line 2: the row has 1 field/)]);
  });
});
