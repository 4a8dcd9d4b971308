const CAPACITY = 256;

/** Keeps what is costly to make. Once it is full it starts again, so that rare keys cannot fill the memory. */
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
