// The subjects and sentences of sections 4.1.1 and 5.1.1, which banks' mail rules match.
import { FILE_NAME, type Notice } from "../../outbox/notice.js";

export const REQUEST_FILE_NOTICE: Notice = {
  subject: "Notice of e4641 Request File Availability",
  text: `Request File ${FILE_NAME} is now available.`,
};

export function responseFileNotice(fileName: string, processed: boolean): Notice {
  return {
    subject: "Notice of e4641 Response File Completion",
    text: processed
      ? `Response File ${fileName} has been processed successfully. You can review details of processing in the e4641 web application.`
      : `Response File ${fileName} could not be processed. Please review the details of processing in the e4641 application.`,
  };
}
