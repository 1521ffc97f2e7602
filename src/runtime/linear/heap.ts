/** A binary heap of integers, the one with the least key first. */
export class Heap {
  size = 0;
  private readonly items: number[] = [];
  private readonly keys: number[] = [];

  get least(): number {
    return this.items[0];
  }

  get leastKey(): number {
    return this.keys[0];
  }

  clear(): void {
    this.size = 0;
  }

  push(item: number, key: number): void {
    let at = this.size++;
    for (; at > 0 && this.keys[(at - 1) >> 1] > key; at = (at - 1) >> 1)
      this.move((at - 1) >> 1, at);
    this.items[at] = item;
    this.keys[at] = key;
  }

  pop(): void {
    const { keys } = this;
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      this.move(child, at);
      at = child;
    }
    this.move(last, at);
  }

  private move(from: number, to: number): void {
    this.items[to] = this.items[from];
    this.keys[to] = this.keys[from];
  }
}
