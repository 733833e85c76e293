package shared

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rolereach/rolereach/logic"
)

const (
	shardBits = 6
	cacheLine = 128
)

// ref names a visited state by its shard and its offset there, or in a [graph] by its node.
type ref uint64

const noRef = ^ref(0)

// link says how a state was first reached.
type link struct {
	parent ref
	move   move
	root   logic.ClassID // when there is no parent
}

// The words of a record, which the state's own follow.
const (
	sizeWord = iota // the root is in its upper half
	parentWord
	moveWord
	headerWords
)

// visited is a set of states for many workers. Most look-ups find their state,
// and those take no lock and write nothing, so cores do not fight over cache lines.
type visited struct {
	tables [1 << shardBits]atomic.Pointer[shardTable]
	_      [cacheLine]byte
	shards [1 << shardBits]shard
}

// shard guards the writing of one table.
type shard struct {
	sync.Mutex
	count, used int
	_           [cacheLine]byte
}

// shardTable is replaced when it is full. A record is written before its slot, and neither changes after.
type shardTable struct {
	slots   []atomic.Uint64 // 32 bits of the hash, then the offset of the record plus one
	records []uint64
}

func (s state) hash() uint64 { return entry(s).Hash() }

// candidate is a state that may be new.
type candidate struct {
	state state
	hash  uint64
	from  link
}

func (c *candidate) address() (shard uint64, tag uint32) {
	return c.hash >> (64 - shardBits), uint32(c.hash)
}

// warm reads the slots and then the records that add will probably need. The sum that it returns means nothing.
func (v *visited) warm(batch []candidate) (sum uint64) {
	var tables [batchSize]*shardTable
	var slots [batchSize]uint64
	for i := range batch {
		nth, tag := batch[i].address()
		if t := v.tables[nth].Load(); t != nil {
			tables[i], slots[i] = t, t.slots[tag&uint32(len(t.slots)-1)].Load()
		}
	}
	for i, slot := range slots[:len(batch)] {
		if _, tag := batch[i].address(); slot != 0 && uint32(slot>>32) == tag {
			record := tables[i].records[uint32(slot)-1:]
			sum += record[sizeWord] + record[headerWords]
		}
	}
	return sum
}

// add puts a state in the set, and reports whether it is new.
func (v *visited) add(c *candidate) (ref, bool) {
	s, from := c.state, c.from
	nth, tag := c.address()
	if v.tables[nth].Load().has(tag, s) {
		return noRef, false
	}
	sh := &v.shards[nth]
	sh.Lock()
	defer sh.Unlock()
	t := v.tables[nth].Load()
	if t.has(tag, s) {
		return noRef, false
	}
	at, end := sh.used, sh.used+headerWords+len(s)
	if t == nil || end > len(t.records) || 2*sh.count >= len(t.slots) {
		t = t.grown(sh.count, end)
		v.tables[nth].Store(t)
	}
	record := t.records[at:end]
	record[sizeWord] = uint64(from.root)<<32 | uint64(len(s))
	record[parentWord] = uint64(from.parent)
	record[moveWord] = uint64(from.move.at)<<32 | uint64(from.move.effect)
	copy(record[headerWords:], s)
	t.place(uint64(tag)<<32 | uint64(at+1))
	sh.count, sh.used = sh.count+1, end
	return ref(nth<<32 | uint64(at)), true
}

// get returns a state, which must not be changed, and how it was reached.
func (v *visited) get(r ref) (state, link) {
	t := v.tables[r>>32].Load()
	record := t.records[uint32(r):]
	return t.state(uint32(r)), link{
		parent: ref(record[parentWord]),
		move:   move{place(record[moveWord] >> 32), logic.Lit(record[moveWord])},
		root:   logic.ClassID(record[sizeWord] >> 32),
	}
}

// size may be called only when no worker is running.
func (v *visited) size() int {
	n := 0
	for i := range v.shards {
		n += v.shards[i].count
	}
	return n
}

func (t *shardTable) state(at uint32) state {
	record := t.records[at:]
	return record[headerWords:][:uint32(record[sizeWord])]
}

func (t *shardTable) has(tag uint32, s state) bool {
	if t == nil {
		return false
	}
	mask := uint32(len(t.slots) - 1)
	for i := tag & mask; ; i = (i + 1) & mask {
		slot := t.slots[i].Load()
		if slot == 0 {
			return false
		}
		if uint32(slot>>32) == tag && slices.Equal(t.state(uint32(slot)-1), s) {
			return true
		}
	}
}

func (t *shardTable) place(slot uint64) {
	mask := uint32(len(t.slots) - 1)
	i := uint32(slot>>32) & mask
	for t.slots[i].Load() != 0 {
		i = (i + 1) & mask
	}
	t.slots[i].Store(slot)
}

// grown has room for one more than count states, in so many words. It always has
// slots of its own: a reader of the old table must not find a slot whose record only the new one has.
func (t *shardTable) grown(count, words int) *shardTable {
	if t == nil {
		t = &shardTable{}
	}
	slots := max(len(t.slots), 8)
	if 4*count > slots {
		slots *= 2
	}
	next := &shardTable{slots: make([]atomic.Uint64, slots), records: make([]uint64, 2*words)}
	copy(next.records, t.records)
	for i := range t.slots {
		if slot := t.slots[i].Load(); slot != 0 {
			next.place(slot)
		}
	}
	return next
}
