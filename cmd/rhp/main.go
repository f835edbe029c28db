// Rhp solves Riemann–Hilbert problems that are posed in Go, at a prompt or in a
// script. "rhp help" lists its commands.
package main

import "os"

func main() { os.Exit(dispatch(os.Args[1:])) }
