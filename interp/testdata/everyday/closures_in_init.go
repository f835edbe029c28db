package main

import "fmt"

var made []func(complex128) complex128

func wrap(g func(complex128) complex128) func(complex128) complex128 {
	return func(z complex128) complex128 { return g(z) + 1 }
}

func init() {
	for _, t := range []complex128{20, 30i} {
		made = append(made, wrap(func(z complex128) complex128 { return t * z }))
	}
}

func init() {
	shift := 1i
	made = append(made, wrap(func(z complex128) complex128 { return z + shift }))
	shift *= 2
}

func main() {
	for _, f := range made {
		fmt.Println(f(2))
	}
}
