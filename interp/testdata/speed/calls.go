// Little but calls: Fibonacci numbers by recursion, and queens by backtracking.
package main

import "fmt"

func fibonacci(n int) int {
	if n < 2 {
		return n
	}
	return fibonacci(n-1) + fibonacci(n-2)
}

func safe(columns []int, column int) bool {
	for row, c := range columns {
		if d := len(columns) - row; c == column || c == column-d || c == column+d {
			return false
		}
	}
	return true
}

func queens(columns []int, size int) (ways int) {
	if len(columns) == size {
		return 1
	}
	for column := range size {
		if safe(columns, column) {
			ways += queens(append(columns, column), size)
		}
	}
	return ways
}

func run(n int) {
	total := 0
	for range n {
		total += fibonacci(25) + queens(make([]int, 0, 8), 8)
	}
	fmt.Println(total)
}
