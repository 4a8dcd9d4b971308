/** The content of a mail. Mail is not secure, so it names files and never quotes their contents. */
export interface Notice {
  subject: string;
  text: string;
  /** The file on whose timeline it shows. */
  fileId?: string;
  /** The mail reports another mail's failure to the operators. */
  isFailureReport?: boolean;
}

export const FILE_NAME = "{file name}";

export const fileReady: Notice = {
  subject: `File ready: ${FILE_NAME}`,
  text: `The file ${FILE_NAME} is ready for you.`,
};
