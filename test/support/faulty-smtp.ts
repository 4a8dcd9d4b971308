import { once } from "node:events";
import { createServer } from "node:net";
import { createSecureContext, TLSSocket } from "node:tls";

/**
 * An SMTP server on loopback that asks `faultAt(step, subject)` before each answer. The steps are greeting, EHLO,
 * STARTTLS, handshake, second EHLO, AUTH, MAIL, `RCPT address`, DATA and end. A fault is a reply, "drop" or "stall".
 * Like some real servers, it stores a message even if it drops or stalls at the end of it.
 */
export class FaultySmtp {
  faultAt = () => undefined;
  pipelining = false;
  /** One for each recipient of each message that it has stored. */
  copies = [];
  stalls = 0;
  sockets = new Set();

  /** With `tls`, a key and a certificate, it offers STARTTLS and then AUTH. */
  static async listen(tls) {
    const smtp = new this();
    smtp.secureContext = tls && createSecureContext(tls);
    smtp.server = createServer({ noDelay: true }, (socket) => {
      smtp.sockets.add(socket.on("close", () => smtp.sockets.delete(socket)));
      new Session(smtp, socket).answer("greeting", "220 ready");
    });
    await once(smtp.server.listen(0, "127.0.0.1"), "listening");
    smtp.port = smtp.server.address().port;
    return smtp;
  }

  subjectsFor(address) {
    return this.copies.filter(({ to }) => to === address).map(({ subject }) => subject);
  }

  dropAll() {
    for (const socket of this.sockets) socket.destroy();
  }

  async close() {
    this.dropAll();
    await once(this.server.close(), "close");
  }
}

class Session {
  /** Undefined until MAIL has succeeded. */
  recipients;
  /** The message's lines, while it is being received. */
  lines;

  constructor(smtp, socket) {
    this.smtp = smtp;
    this.read(socket);
  }

  read(socket) {
    let rest = "";
    this.socket = socket.on("error", () => undefined);
    socket.on("data", (chunk) => {
      const lines = (rest + chunk.toString("latin1")).split("\r\n");
      rest = lines.pop();
      for (const line of lines) if (!this.isSilent) this.take(line);
    });
  }

  /** Returns the fault, if there was one. */
  answer(step, reply, subject) {
    const fault = this.smtp.faultAt(step, subject);
    this.isSilent = fault === "drop" || fault === "stall";
    if (fault === "drop") this.socket.destroy();
    else if (fault === "stall") this.smtp.stalls++;
    else if (fault ?? reply) this.socket.write(`${fault ?? reply}\r\n`);
    return fault;
  }

  take(line) {
    if (this.lines) return line === "." ? this.endMessage() : this.lines.push(line);
    const [verb] = line.split(" ");
    if (verb === "EHLO") this.answerHello();
    else if (verb === "STARTTLS") this.startTls();
    else if (verb === "AUTH") this.answer("AUTH", "235 2.7.0 ok");
    else if (verb === "MAIL") this.recipients = this.answer("MAIL", "250 ok") ? undefined : [];
    else if (verb === "RCPT" && this.recipients) {
      const [, address] = /<(.*)>/.exec(line);
      if (!this.answer(`RCPT ${address}`, "250 ok")) this.recipients.push(address);
    } else if (verb === "DATA" && this.recipients?.length > 0)
      this.lines = this.answer("DATA", "354 go") ? undefined : [];
    else this.socket.write("503 5.5.1 out of order\r\n");
  }

  answerHello() {
    const { secureContext, pipelining } = this.smtp;
    const offers = [pipelining && "PIPELINING", secureContext && (this.socket.encrypted ? "AUTH PLAIN" : "STARTTLS")];
    const lines = ["hello", ...offers.filter(Boolean)].map((offer) => `250-${offer}\r\n`);
    this.answer(this.socket.encrypted ? "second EHLO" : "EHLO", `${lines.join("")}250 ENHANCEDSTATUSCODES`);
  }

  startTls() {
    if (this.answer("STARTTLS", "220 go")) return;
    const plain = this.socket.removeAllListeners("data");
    plain.once("data", (hello) => {
      if (this.answer("handshake")) return;
      plain.pause().unshift(hello);
      this.read(new TLSSocket(plain, { isServer: true, secureContext: this.smtp.secureContext }));
    });
  }

  endMessage() {
    const text = this.lines.join("\n").replaceAll("=\n", "");
    const header = (name) => new RegExp(`^${name}:\\s+(.*(?:\\n[ \\t].*)*)`, "im").exec(text)[1].replace(/\n\s+/g, " ");
    const message = { subject: header("Subject"), id: header("Message-ID"), headerTo: header("To"), text };
    if (!this.answer("end", "250 kept", message.subject) || this.isSilent)
      this.smtp.copies.push(...this.recipients.map((to) => ({ to, ...message })));
    this.lines = this.recipients = undefined;
  }
}
