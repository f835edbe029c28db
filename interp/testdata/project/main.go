package main

import (
	"flag"
	"fmt"

	"example.org/project/shape"
)

var n = flag.Int("n", 1, "the side")

func init() { fmt.Println("init main") }

func main() {
	flag.Parse()
	square := shape.Square(*n)
	fmt.Printf("%s %v %T %v %q\n", greeting(), square, square, shape.Area(square), flag.Args())
}
