<?xml version="1.0" encoding="UTF-8"?>
<!-- A signalised corner C. The bypass leads from W to N, and the lane from N to E is for buses. -->
<net version="1.20">
    <location netOffset="-500000.00,-5300000.00" convBoundary="0,0,1000,300" origBoundary="9,47,10,48" projParameter="+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs"/>
    <edge id=":C_0" function="internal">
        <lane id=":C_0_0" index="0" speed="10" length="9" shape="495,0 505,0"/>
    </edge>
    <edge id="in" from="A" to="W" priority="3" type="highway.primary">
        <lane id="in_0" index="0" speed="20" length="100"/>
        <lane id="in_1" index="1" speed="20" length="100"/>
    </edge>
    <edge id="west" from="W" to="C" name="High Street" type="highway.primary">
        <lane id="west_0" index="0" allow="pedestrian" speed="2" length="400"/>
        <lane id="west_1" index="1" disallow="pedestrian" speed="20" length="400"/>
        <lane id="west_2" index="2" disallow="pedestrian" speed="20" length="400"/>
    </edge>
    <edge id="east" from="C" to="E" type="highway.primary">
        <lane id="east_0" index="0" allow="bus" speed="20" length="500"/>
        <lane id="east_1" index="1" speed="20" length="500"/>
    </edge>
    <edge id="north" from="C" to="N" type="highway.residential">
        <lane id="north_0" index="0" speed="10" length="300"/>
    </edge>
    <edge id="bypass" from="W" to="N" shape="100,0,5 100,300,5 500,300,5">
        <lane id="bypass_0" index="0" disallow="truck" speed="28" length="700"/>
    </edge>
    <edge id="busway" from="N" to="E">
        <lane id="busway_0" index="0" allow="bus" speed="15" length="600"/>
    </edge>
    <edge id="back" from="N" to="C">
        <lane id="back_0" index="0" speed="10" length="300"/>
    </edge>
    <tlLogic id="C" type="static" programID="0" offset="10">
        <phase duration="30" state="GGrr"/>
        <phase duration="3" state="yyrr"/>
        <phase duration="12" state="rrGr"/>
        <phase duration="15" state="rrrG"/>
    </tlLogic>
    <junction id="A" type="dead_end" x="0" y="0"/>
    <junction id="W" type="priority" x="100" y="0"/>
    <junction id="C" type="traffic_light" x="500" y="0"/>
    <junction id="E" type="dead_end" x="1000" y="0"/>
    <junction id="N" type="priority" x="500" y="300"/>
    <connection from="in" to="west" fromLane="0" toLane="1" dir="s" state="M"/>
    <connection from="in" to="bypass" fromLane="1" toLane="0" dir="l" state="M"/>
    <connection from="west" to="east" fromLane="1" toLane="0" tl="C" linkIndex="0" dir="s" state="O"/>
    <connection from="west" to="east" fromLane="1" toLane="1" via=":C_0_0" tl="C" linkIndex="1" dir="s" state="O"/>
    <connection from="west" to="north" fromLane="2" toLane="0" tl="C" linkIndex="2" dir="l" state="o"/>
    <connection from="back" to="east" fromLane="0" toLane="1" tl="C" linkIndex="3" dir="l" state="o"/>
    <connection from="bypass" to="back" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from="north" to="busway" fromLane="0" toLane="0" dir="r" state="M"/>
    <connection from=":C_0" to="east" fromLane="0" toLane="1" dir="s" state="M"/>
</net>
