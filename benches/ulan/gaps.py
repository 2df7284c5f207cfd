def main() -> None:
    limit = int(input())
    is_prime = [True for _ in range(limit)]
    tally: dict[int, int] = {}
    previous = 2
    for n in range(2, limit):
        if is_prime[n]:
            multiple = n * n
            while multiple < limit:
                is_prime[multiple] = False
                multiple += n
            gap = n - previous
            tally.setdefault(gap, 0)
            tally[gap] = tally[gap] + 1
            previous = n
    print(len(tally), tally[2], tally[6])


main()
