/** A map that forgets what is old, and its oldest items when it is full. */
export class Recent<Value> {
  private readonly items = new Map<string, { value: Value; until: number }>();

  constructor(
    private readonly lifeMs: number,
    private readonly capacity = 10_000,
  ) {}

  get(key: string): Value | undefined {
    const item = this.items.get(key);
    return item && item.until > performance.now() ? item.value : undefined;
  }

  set(key: string, value: Value): void {
    const now = performance.now();
    this.items.delete(key);
    for (const [oldest, { until }] of this.items) {
      if (until > now && this.items.size < this.capacity) break;
      this.items.delete(oldest);
    }
    this.items.set(key, { value, until: now + this.lifeMs });
  }

  delete(key: string): void {
    this.items.delete(key);
  }
}
