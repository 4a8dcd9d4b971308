/** What a mail says. Mail is not secure, so it names files and never tells of their contents. */
export interface Notice {
  subject: string;
  text: string;
  /** The file on whose timeline it shows. */
  fileId?: string;
  /** It tells the operators of another mail's failure. */
  isFailureReport?: boolean;
}

export const FILE_NAME = "{file name}";

export const fileReady: Notice = {
  subject: `File ready: ${FILE_NAME}`,
  text: `The file ${FILE_NAME} is ready for you.`,
};
