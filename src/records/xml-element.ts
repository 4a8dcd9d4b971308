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
