import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const JARS = [
  'avro',
  'avro-guava-dependencies',
  'jackson-core-asl',
  'jackson-mapper-asl',
  'paranamer',
  'commons-compress',
  'xz',
  'snappy-java',
  'slf4j-api',
  'slf4j-nop',
].map((name) => `/usr/share/java/${name}.jar`);

/**
 * Returns the nanoseconds per record of Apache's C and Java libraries, if their Debian packages are
 * installed.
 */
export function nativeReaders(path: string, count: number): Record<string, number> {
  const times: Record<string, number> = {};
  if (existsSync('/usr/bin/avromod')) {
    // The C library has no tool that only reads. avromod also encodes the records again, without
    // compression.
    const start = performance.now();
    execFileSync('avromod', ['--codec=null', '--block-size=64000', path, `${path}.c`]);
    times['C (avromod)'] = ((performance.now() - start) * 1e6) / count;
    rmSync(`${path}.c`);
  }
  if (JARS.every(existsSync)) {
    const program = fileURLToPath(new URL('../ReadFile.java', import.meta.url));
    times['Java 1.8.2'] =
      Number(execFileSync('java', ['-cp', JARS.join(':'), program, path]).toString()) / count;
  }
  return times;
}
