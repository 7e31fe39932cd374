/** The identifier that the tokens of HDFS and Hive share: Hadoop's AbstractDelegationTokenIdentifier. */

export interface Identifier {
  readonly owner: string;
  readonly issueDate: number;
  /** No renewal takes the token past this. */
  readonly maxDate: number;
}

/** `undefined` for an identifier of another form. */
export function readIdentifier(identifier: Uint8Array): Identifier | undefined {
  const data = Buffer.from(identifier);
  let offset = 1;
  /** As WritableUtils writes one that is not negative. */
  const number = (): number => {
    const first = data.readInt8(offset++);
    if (first >= 0) return first;
    const width = -112 - first;
    offset += width;
    return data.readUIntBE(offset - width, width);
  };
  const text = (): string => {
    const length = number();
    offset += length;
    return data.toString('utf8', offset - length, offset);
  };
  if (data[0] !== 0) return undefined;
  try {
    const [owner, _renewer, _realUser] = [text(), text(), text()];
    return { owner, issueDate: number(), maxDate: number() };
  } catch {
    return undefined;
  }
}
