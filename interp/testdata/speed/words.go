// Strings, a map of counts, sort.Slice and sort.Sort.
package main

import (
	"fmt"
	"sort"
	"strings"
)

type byLength []string

func (s byLength) Len() int      { return len(s) }
func (s byLength) Swap(i, j int) { s[i], s[j] = s[j], s[i] }
func (s byLength) Less(i, j int) bool {
	return len(s[i]) < len(s[j]) || len(s[i]) == len(s[j]) && s[i] < s[j]
}

func run(n int) {
	var text strings.Builder
	for i, seed := 0, uint64(7); i < 40000*n; i++ {
		seed = seed*6364136223846793005 + 1442695040888963407
		text.WriteByte("etaoinsh  "[seed>>33%10])
	}
	counts, vowels := map[string]int{}, 0
	for _, word := range strings.Fields(text.String()) {
		counts[word]++
		for _, r := range word {
			switch r {
			case 'a', 'e', 'i', 'o':
				vowels++
			}
		}
	}
	var words []string
	for word := range counts {
		words = append(words, word)
	}
	sort.Sort(byLength(words))
	longest := words[len(words)-1]
	sort.Slice(words, func(i, j int) bool {
		if a, b := counts[words[i]], counts[words[j]]; a != b {
			return a > b
		}
		return words[i] < words[j]
	})
	fmt.Println(len(words), vowels, words[:3], longest)
}
