// The files that the loaders' thread has dealt with. A CommonJS entry passes through both threads.
import type { MessagePort } from "node:worker_threads";

const files = new Set<string>();
let reports: MessagePort | undefined;

function listenTo(port: MessagePort): void {
  reports = port;
}

function has(file: string): boolean {
  if (!reports) return false;
  const { receiveMessageOnPort } = process.getBuiltinModule("node:worker_threads");
  for (let report; (report = receiveMessageOnPort(reports));)
    for (const name of report.message as string[]) files.add(name);
  return files.has(file);
}

export = { listenTo, has };
