def chain(n: int) -> int:
    steps = 0
    while n != 1:
        n = n // 2 if n % 2 == 0 else 3 * n + 1
        steps += 1
    return steps


def main() -> None:
    best = 0
    for start in range(1, int(input())):
        steps = chain(start)
        if steps > best:
            best = steps
    print(best)


main()
