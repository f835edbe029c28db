package randprog

// Fuses reports whether this build rounds x*y + z only once, as on arm64 and with GOAMD64=v3. Compiled arithmetic
// then cannot be compared with a script's to the bit.
func Fuses() bool {
	const tiny = 1.0 / (1 << 30)
	return multiplyAdd(1+tiny, 1-tiny, -1) != 0
}

//go:noinline
func multiplyAdd(x, y, z float64) float64 { return x*y + z }
