// Piscina loads a thread's program with require(). For an ES module, Node 20 aborts the whole process where the
// thread is stopped in the middle of that. So this one file is CommonJS, and loads the rest with import().
export = import("./tasks.js").then(({ runTask }) => runTask);
