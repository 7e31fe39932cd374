import { type Fault, TshellError } from '../../errors/error.ts';

/** `reason` is a clause, to follow a colon. `evidence` is a program's own words, such as the end of a log. */
export interface Explanation {
  readonly reason: string;
  readonly evidence?: string;
  readonly remedy?: string;
}

/** The reason, and the evidence indented below it. */
export function withEvidence({ reason, evidence }: Explanation): string {
  return evidence ? `${reason}:\n${evidence.replace(/^/gm, '    ')}` : reason;
}

/** `lead: reason.` */
function sentence(lead: string, explanation: Explanation): string {
  return `${lead}: ${withEvidence(explanation)}${explanation.evidence ? '' : '.'}`;
}

export function asWarning(lead: string, explanation: Explanation): string {
  return [sentence(lead, explanation), explanation.remedy].filter(Boolean).join(explanation.evidence ? '\n' : ' ');
}

export function asError(code: string, lead: string, explanation: Explanation, fault: Fault = 'cluster'): TshellError {
  return new TshellError(code, sentence(lead, explanation), { fault, remedy: explanation.remedy });
}
