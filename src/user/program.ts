import type { Options as ExecaOptions } from "execa";

export interface Finished {
  ok: boolean;
  /** The program could not be started. */
  missing: boolean;
  timedOut: boolean;
  stdout: Buffer;
  stderr: string;
  /** Why it failed, without its arguments or its output, which may hold a secret. */
  failure: string;
}

/** Runs a program to its end. Its failure is a result, never an exception that quotes secrets. */
export async function runProgram(
  [file = "", ...args]: string[],
  options: Pick<ExecaOptions, "env" | "input" | "stdio" | "timeout" | "maxBuffer"> = {},
): Promise<Finished> {
  const { execa } = await import("execa");
  const result = await execa(file, args, {
    ...(options.stdio ? {} : { input: "" }),
    ...options,
    encoding: "buffer",
    reject: false,
    stripFinalNewline: false,
    verbose: "none",
  });
  const bytes = (output: unknown) => Buffer.from((output as Uint8Array | undefined) ?? []);
  const missing = result.code === "ENOENT" || result.code === "EACCES";
  let failure = `exit status ${result.exitCode ?? result.signal}`;
  if (missing) failure = `cannot run ${file}`;
  if (result.timedOut) failure = "timed out";
  if (result.isMaxBuffer) failure = "it printed too much";
  return {
    ok: !result.failed,
    missing,
    timedOut: result.timedOut,
    stdout: bytes(result.stdout),
    stderr: bytes(result.stderr).toString().trim(),
    failure,
  };
}
