/**
 * A recursive computation that keeps its stack on the heap. It gets the result of another task by
 * yielding that. Plain recursion, at several frames a level, would not reach 1,000 levels.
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
