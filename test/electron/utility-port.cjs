// Gives a child process what a utility process has: a parentPort that wraps messages in events, and no process.send.
const send = process.send.bind(process);
process.send = undefined;
process.parentPort = {
  postMessage: (message) => send(message),
  on: (name, hear) => process.on(name, (data) => hear({ data })),
};
