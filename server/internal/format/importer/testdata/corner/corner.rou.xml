<routes>
    <route id="through" edges="in west east"/>
    <flow id="main" route="through" begin="0" end="1800" vehsPerHour="600"/>
    <flow id="shops" from="in" to="north" begin="900" end="1800" number="45"/>
    <flow id="commute" fromTaz="home" toTaz="work" begin="0" end="900" period="10"/>
</routes>
