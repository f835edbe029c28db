// A sieve, hashes and divisions in integers of every size, with printing beside the loops.
package main

import "fmt"

func run(n int) {
	n *= 100000
	composite := make([]bool, n)
	var primes []int32
	for i := 2; i < n; i++ {
		if !composite[i] {
			primes = append(primes, int32(i))
			for j := i * i; j < n; j += i {
				composite[j] = true
			}
		}
	}
	fmt.Println(len(primes))
	state, hash, small := uint64(88172645463325252), uint32(2166136261), int16(0)
	var counts [256]uint16
	for i := range n {
		state ^= state << 13
		state ^= state >> 7
		state ^= state << 17
		hash = (hash ^ uint32(byte(state))) * 16777619
		counts[uint8(hash>>9)]++
		small += int16(int8(hash)) / int16(i&7+1)
		if i == n/2 {
			fmt.Println("half", hash)
		}
	}
	fmt.Println(state, hash, small, counts[7])
}
