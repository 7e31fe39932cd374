/** A token bucket: `perSecond` tokens come in steadily, and up to `burst` are saved. */
export class RateLimit {
  private tokens: number;
  private refilledAt: number | undefined;
  /** Once dry, it gives nothing until a second's worth is there, so that output comes in runs and not in drips. */
  private isDry = false;

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.tokens = burst;
  }

  take(cost: number, nowMs: number): boolean {
    this.tokens = Math.min(this.burst, this.tokens + ((nowMs - (this.refilledAt ?? nowMs)) * this.perSecond) / 1000);
    this.refilledAt = nowMs;
    this.isDry = this.tokens < (this.isDry ? this.perSecond : 1);
    if (!this.isDry) this.tokens -= cost;
    return !this.isDry;
  }
}
