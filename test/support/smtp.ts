import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

/** A real SMTP listener on loopback. `mails` fills as they come. */
export async function listenForMail(options = {}, port = 0) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 100,
    onData(stream, session, done) {
      simpleParser(stream).then((mail) => {
        const to = session.envelope.rcptTo.map(({ address }) => address);
        mails.push({
          to,
          subject: mail.subject,
          text: mail.text.trim(),
          html: mail.html || undefined,
          messageId: mail.messageId,
          inReplyTo: mail.inReplyTo,
          references: mail.references,
          secure: session.secure,
          user: session.user,
        });
        done();
      }, done);
    },
    ...options,
  });
  server.on("error", () => undefined);
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { mails, port: server.server.address().port, close: () => new Promise((done) => server.close(done)) };
}
