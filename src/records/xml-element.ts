export interface XmlElement {
  readonly name: string;
  readonly line: number;
  /** Without the white space around it, as is an attribute. */
  readonly text: string;
  attribute(name: string): string | undefined;
  children(name: string): XmlElement[];
  child(name: string): XmlElement | undefined;
  /** Blank where there is no such child. */
  childText(name: string): string;
}

export interface XmlRecords<Item> {
  /** Without its children, each of which has become an item. */
  root: Element;
  items: Item[];
}

const NO_CHILDREN: Element[] = [];

export class Element implements XmlElement {
  content = "";
  elements = NO_CHILDREN;

  constructor(
    readonly name: string,
    readonly line: number,
    readonly attributeNames: readonly string[],
    private readonly values: readonly (string | undefined)[],
  ) {}

  add(child: Element): void {
    if (this.elements === NO_CHILDREN) this.elements = [child];
    else this.elements.push(child);
  }

  get text(): string {
    return this.content.trim();
  }

  attribute(name: string): string | undefined {
    return this.values[this.attributeNames.indexOf(name)]?.trim();
  }

  children(name: string): XmlElement[] {
    return this.elements.filter((element) => element.name === name);
  }

  child(name: string): XmlElement | undefined {
    return this.elements.find((element) => element.name === name);
  }

  childText(name: string): string {
    return this.child(name)?.text ?? "";
  }
}
