/** Reads one of Hadoop's XML files into its properties, in order, with includes spliced in. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { messageOf, TshellError } from '../../errors/error.ts';

export interface Property {
  readonly name: string;
  /** Absent where the value is empty, which overrides nothing. */
  readonly value?: string;
  readonly isFinal: boolean;
}

/** The parser's ordered form: one key is the tag and holds the children, and `:@` holds the attributes. */
type XmlNode = { ':@'?: Record<string, string>; '#text'?: string } & Record<string, unknown>;

const OPTIONS = {
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  removeNSPrefix: true,
  trimValues: false,
  parseTagValue: false,
  ignorePiTags: true,
  // Also turns on numeric character references.
  htmlEntities: true,
};

const tagOf = (node: XmlNode): string => Object.keys(node).find((key) => key !== ':@') ?? '';
const childrenOf = (node: XmlNode): XmlNode[] => ('#text' in node ? [] : (node[tagOf(node)] as XmlNode[]));
const textOf = (node: XmlNode): string => node['#text'] ?? childrenOf(node).map(textOf).join('');

function unreadable(file: string, reason: string): TshellError {
  return new TshellError('BAD_HADOOP_CONF', `Cannot read the Hadoop configuration in ${file}: ${reason}`, {
    fault: 'usage',
    remedy: 'Correct the file, or fetch a fresh copy of the client configuration from the cluster.',
  });
}

/** As XML has it: a byte-order mark or the first bytes, else the declaration, else UTF-8. */
function decode(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString('hex');
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  let encoding = !declared || /^utf-16/i.test(declared) ? 'utf-8' : declared;
  if (mark === 'fffe' || mark === '3c00') encoding = 'utf-16le';
  if (mark === 'feff' || mark === '003c') encoding = 'utf-16be';
  const text = new TextDecoder(encoding).decode(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`line ${text.split('\uFFFD')[0].split('\n').length}: its bytes are not ${encoding}.`);
  }
}

function parse(file: string): XmlNode[] {
  try {
    const text = decode(readFileSync(file));
    const verdict = XMLValidator.validate(text);
    if (verdict !== true) throw new Error(`line ${verdict.err.line}: ${verdict.err.msg}`);
    return new XMLParser(OPTIONS).parse(text);
  } catch (error) {
    throw unreadable(file, messageOf(error));
  }
}

function propertyOf(node: XmlNode): Property[] {
  const field = (name: string): string | undefined => {
    const child = childrenOf(node).findLast((candidate) => tagOf(candidate) === name);
    return (child && textOf(child)) || node[':@']?.[name];
  };
  const name = field('name')?.trim();
  return name ? [{ name, value: field('value'), isFinal: field('final') === 'true' }] : [];
}

/** Hadoop looks for an include on its class path, which `folders` stands for, before it looks beside the file. */
export function readProperties(file: string, folders: readonly string[], includers: string[] = []): Property[] {
  const include = (node: XmlNode, href: string): Property[] => {
    const path = href.startsWith('file:') ? fileURLToPath(href) : href;
    const target = [...folders, dirname(file)].map((folder) => resolve(folder, path)).find(existsSync);
    if (target && [...includers, file].includes(target)) throw unreadable(file, `it includes ${href} in a circle.`);
    if (target) return readProperties(target, folders, [...includers, file]);
    // Skipping it for its fallback would give settings other than those Hadoop has.
    if (/^https?:/.test(href)) throw unreadable(file, `it includes ${href}, and tshell includes only local files.`);
    const fallback = childrenOf(node).find((child) => tagOf(child) === 'fallback');
    if (!fallback) throw unreadable(file, `it includes ${href}, which does not exist.`);
    return visit(fallback);
  };
  const visit = (node: XmlNode): Property[] => {
    if (tagOf(node) === 'property') return propertyOf(node);
    const href = tagOf(node) === 'include' ? node[':@']?.href : undefined;
    return href === undefined ? childrenOf(node).flatMap(visit) : include(node, href);
  };
  return parse(file).flatMap(visit);
}
