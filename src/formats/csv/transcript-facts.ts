/** What a reader must be told about a transcript, or a part of one. */
export interface TranscriptFacts {
  /** For each column, the kinds of value in it. Nulls may go unrecorded. */
  readonly kinds: readonly number[];
  /** Whether some text has a line end in it. */
  readonly hasLineEnds: boolean;
  /** No record has more bytes. */
  readonly longest: number;
}

export const NO_FACTS: TranscriptFacts = { kinds: [], hasLineEnds: false, longest: 0 };

export function joinFacts(a: TranscriptFacts, b: TranscriptFacts): TranscriptFacts {
  return {
    kinds: (a.kinds.length ? a.kinds : b.kinds).map((kinds, i) => kinds | b.kinds[i]),
    hasLineEnds: a.hasLineEnds || b.hasLineEnds,
    longest: Math.max(a.longest, b.longest),
  };
}
