package system

import (
	"encoding/binary"

	"github.com/rolereach/rolereach/logic"
)

// AppendKey appends an encoding of c for use as a map key.
func AppendKey(key []byte, c logic.Conjunction) []byte {
	for _, l := range c {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	return key
}
