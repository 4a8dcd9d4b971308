// The subjects and sentences of sections 4.1.1 and 5.1.1, which banks' mail rules match.
import type { Notice } from "../../contract/notice.js";

/** The mail names the file by `<batch id>_<timestamp>` only. */
export function requestFileNotice(fileName: string): Notice {
  return {
    isPrescribed: true,
    subject: "Notice of e4641 Request File Availability",
    text: `Request File ${fileName.replace(/^SSA-|\..*$/g, "")} is now available.`,
  };
}

export function responseFileNotice(fileName: string, processed: boolean): Notice {
  return {
    isPrescribed: true,
    subject: "Notice of e4641 Response File Completion",
    text: processed
      ? `Response File ${fileName} has been processed successfully. You can review details of processing in the e4641 web application.`
      : `Response File ${fileName} could not be processed. Please review the details of processing in the e4641 application.`,
  };
}
