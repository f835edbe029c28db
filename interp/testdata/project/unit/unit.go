package unit

var Scale = one()

func one() int {
	println("init unit")
	return 1
}
