/** A server may work out its Date header a little before it sends it. */
const STALE_MS = 50;

/** How far a server's clock is ahead of ours. A Date header has whole seconds, so each one only narrows a range. */
export class ServerClock {
  private least = -Infinity;
  private most = Infinity;

  note(header: string | undefined, sentAt: number, answeredAt: number): void {
    const date = Date.parse(header ?? '');
    if (Number.isNaN(date)) return;
    this.least = Math.max(this.least, date - answeredAt);
    this.most = Math.min(this.most, date + 1000 + STALE_MS - sentAt);
  }

  /** Could the server's `date` lie on either side of our `time`? */
  isTooClose(date: number, time: number): boolean {
    return Number.isFinite(this.least) && date >= time + this.least && date < time + this.most;
  }

  /** Our `time` by the server's clock. The two are taken to agree unless the headers show otherwise. */
  toServer(time: number): number {
    return this.least <= 0 && this.most >= 0 ? time : time + this.least;
  }
}
