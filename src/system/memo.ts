const CAPACITY = 256;

/** Caches values that are expensive to make. It is emptied when full, so that rare keys cannot fill the memory. */
export class Memo<Value> {
  private readonly known = new Map<string, Value>();

  get(key: string, make: () => Value): Value {
    let value = this.known.get(key);
    if (value === undefined) {
      if (this.known.size === CAPACITY) this.known.clear();
      this.known.set(key, (value = make()));
    }
    return value;
  }
}
