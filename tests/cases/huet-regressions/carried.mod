module carried.
