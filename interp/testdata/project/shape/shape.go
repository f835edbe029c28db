package shape

import (
	"fmt"

	"example.org/project/unit"
)

type Square int

func init() { fmt.Println("init shape", unit.Scale) }

func (s Square) String() string { return fmt.Sprint("square of side ", int(s)) }

func Area[S ~int](side S) int { return int(side*side) * unit.Scale }
