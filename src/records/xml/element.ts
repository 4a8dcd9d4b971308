export interface XmlElement {
  readonly name: string;
  readonly line: number;
  /** Trimmed, as attribute values are. */
  readonly text: string;
  attribute(name: string): string | undefined;
  children(name: string): XmlElement[];
  child(name: string): XmlElement | undefined;
  /** Blank where there is no such child. */
  childText(name: string): string;
}

/** The attribute that identifies a record, such as `id` or `requestId`. */
export const ID_ATTRIBUTE = /^id$|Id$/;

const NO_CHILDREN: Element[] = [];

export class Element implements XmlElement {
  private content = "";
  private elements = NO_CHILDREN;

  constructor(
    readonly name: string,
    readonly line: number,
    /** Names and values, alternating. */
    readonly attributes: readonly string[],
  ) {}

  add(child: Element): void {
    if (this.elements === NO_CHILDREN) this.elements = [child];
    else this.elements.push(child);
  }

  /** No schema here mixes text and elements, so what follows a child is only indentation. */
  addText(text: string): void {
    if (this.elements === NO_CHILDREN) this.content += text;
  }

  get text(): string {
    return this.content.trim();
  }

  attribute(name: string): string | undefined {
    for (let index = 0; index < this.attributes.length; index += 2)
      if (this.attributes[index] === name) return this.attributes[index + 1]?.trim();
    return undefined;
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
