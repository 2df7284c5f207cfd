def is_free(placed: list[int], column: int) -> bool:
    row = len(placed)
    for earlier in range(row):
        distance = abs(placed[earlier] - column)
        if distance == 0 or distance == row - earlier:
            return False
    return True


def solutions(placed: list[int], size: int) -> int:
    if len(placed) == size:
        return 1
    found = 0
    for column in range(size):
        if is_free(placed, column):
            placed.append(column)
            found += solutions(placed, size)
            placed.pop()
    return found


print(solutions([], int(input())))
