package memory

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Size is a number of bytes. A *Size is a command-line flag's value.
type Size int64

// The binary units.
const (
	KiB Size = 1 << (10 * (iota + 1))
	MiB
	GiB
	TiB
)

// Set reads a size such as 4GiB, 512M or 1.5GB. GB and its like are powers of 1000, and the others of 1024.
func (s *Size) Set(text string) error {
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	unit, known := map[string]Size{
		"": 1, "b": 1,
		"k": KiB, "ki": KiB, "kib": KiB, "kb": 1e3,
		"m": MiB, "mi": MiB, "mib": MiB, "mb": 1e6,
		"g": GiB, "gi": GiB, "gib": GiB, "gb": 1e9,
		"t": TiB, "ti": TiB, "tib": TiB, "tb": 1e12,
	}[strings.ToLower(text[len(number):])]
	amount, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	bytes := math.Ceil(amount * float64(unit))
	if err != nil || !known || bytes < 0 || bytes >= math.MaxInt64 {
		return errors.New("write a size such as 512MiB or 4GiB")
	}
	*s = Size(bytes)
	return nil
}

// String uses the largest binary unit that is not more than the size.
func (s *Size) String() string {
	amount, unit := float64(*s), ""
	for _, next := range [...]string{"KiB", "MiB", "GiB", "TiB"} {
		if amount >= 1024 {
			amount, unit = amount/1024, next
		}
	}
	return strconv.FormatFloat(math.Round(amount*10)/10, 'f', -1, 64) + unit
}

// Type names the value in help texts.
func (*Size) Type() string { return "size" }
