package translate

// Horizon lets tests ask how far an exported script looks.
const Horizon = horizon
