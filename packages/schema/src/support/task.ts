/**
 * A recursive computation that keeps its stack on the heap. A task calls another task by yielding
 * it, and receives that task's result. Plain recursion uses several frames for each level of a
 * schema, and would overflow the stack before 1,000 levels.
 */
export type Task<Result, Inner = Result> = Generator<Task<Inner>, Result, Inner>;

export function runTask<Result, Inner>(root: Task<Result, Inner>): Result {
  const stack: Task<unknown, Inner>[] = [root];
  let result: unknown;
  while (stack.length > 0) {
    const step = stack[stack.length - 1]!.next(result as Inner);
    if (step.done) stack.pop();
    else stack.push(step.value);
    result = step.value;
  }
  return result as Result;
}
