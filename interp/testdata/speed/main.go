// This file goes with each of the others. It calls run with the size in its argument.
package main

import (
	"os"
	"strconv"
)

func main() {
	n, _ := strconv.Atoi(os.Args[1])
	run(n)
}
