package evidence

// SelfCheckError is a fault in rolereach itself: evidence that fails its check, or methods that disagree.
type SelfCheckError struct {
	Err error
}

func (e *SelfCheckError) Error() string {
	return "self-check failed, which is a bug in rolereach: " + e.Err.Error()
}

func (e *SelfCheckError) Unwrap() error { return e.Err }
