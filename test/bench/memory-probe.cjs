// Preloaded into the host. On SIGUSR2 it collects garbage and writes down what is left.
process.on("SIGUSR2", () => {
  require("node:v8").setFlagsFromString("--expose-gc");
  require("node:vm").runInNewContext("gc")();
  const { heapUsed, external } = process.memoryUsage();
  require("node:fs").writeFileSync(`${process.env.HOME}/live-mb`, `${(heapUsed + external) / 1e6}`);
});
