package main

import "fmt"

type point struct{ x, y int }

func (complit point) moved() point {
	complit.x++
	return complit
}

func bump(p *[2]int) int { p[0]++; return p[0] }

func parameter(makeslice [2]int) []int { return makeslice[:] }

func result() (varargs [2]int) {
	return [2]int{len(append([]int{1}, varargs[:]...)), 5}
}

func generic[T any](x T) []T {
	var varargs [1]T
	varargs[0] = x
	return append([]T(nil), varargs[:]...)
}

func switched(v any) []int {
	switch makeslice := v.(type) {
	case [2]int:
		return makeslice[:]
	}
	return nil
}

func counted(s []int) (n int) {
	for rangeindex := 0; rangeindex+1 != 3; rangeindex++ {
		n += s[rangeindex+1]
	}
	return n
}

func main() {
	var slicelit [2]int
	slicelit[1] = slicelit[0] + bump(&slicelit)
	var makeslice [3]int
	makeslice[1] = 4
	fmt.Println(slicelit, makeslice[:2], point{1, 2}.moved(), parameter([2]int{7, 8}), result(), generic("g"))
	fmt.Println(switched([2]int{1, 2}), counted([]int{1, 2, 3}))
	type wrapped struct{ f func() *int }
	type padded struct {
		a int32
		_ int32
	}
	type angle struct{ z complex64 }
	zero := float32(0)
	if (angle{complex(-zero, 0)}) == (angle{}) && (padded{a: 1}) == (padded{a: 1}) {
		fmt.Println("equal", wrapped{}.f == nil)
	}
	for range 1 {
	}
}
